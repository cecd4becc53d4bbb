/** The kerf command: what all its subcommands share. */
@NullMarked
package io.kerf.cli;

import org.jspecify.annotations.NullMarked;
