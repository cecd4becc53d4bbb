/** Runs a trace through the controller's own scheduler in virtual time. */
@NullMarked
package io.kerf.faas.sim;

import org.jspecify.annotations.NullMarked;
