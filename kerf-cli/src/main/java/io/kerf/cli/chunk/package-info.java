/** The commands that show and compare how chunkers cut data. */
@NullMarked
package io.kerf.cli.chunk;

import org.jspecify.annotations.NullMarked;
