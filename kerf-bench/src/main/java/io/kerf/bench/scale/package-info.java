/** Measures servers on S3 and PostgreSQL against the embedded server, and the catalog as it grows. */
@NullMarked
package io.kerf.bench.scale;

import org.jspecify.annotations.NullMarked;
