/** Starts, calls, folds and wakes the sandboxes of this machine. */
@NullMarked
package io.kerf.faas.agent;

import org.jspecify.annotations.NullMarked;
