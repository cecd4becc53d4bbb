/** The commands of the function platform. */
@NullMarked
package io.kerf.cli.faas;

import org.jspecify.annotations.NullMarked;
