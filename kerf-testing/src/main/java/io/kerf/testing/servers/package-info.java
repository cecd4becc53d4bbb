/** Real PostgreSQL and S3 servers on loopback, for tests and benchmarks. */
@NullMarked
package io.kerf.testing.servers;

import org.jspecify.annotations.NullMarked;
