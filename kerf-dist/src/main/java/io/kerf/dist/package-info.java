/** Makes the parts of the release archive that are not written by hand. None of this is shipped. */
@NullMarked
package io.kerf.dist;

import org.jspecify.annotations.NullMarked;
