/** Support for tests. */
@NullMarked
package io.kerf.testing;

import org.jspecify.annotations.NullMarked;
