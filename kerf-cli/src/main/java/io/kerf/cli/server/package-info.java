/** The commands that run a shared server and manage its users. */
@NullMarked
package io.kerf.cli.server;

import org.jspecify.annotations.NullMarked;
