/** Request traces, and what is measured while one runs. */
@NullMarked
package io.kerf.faas.trace;

import org.jspecify.annotations.NullMarked;
