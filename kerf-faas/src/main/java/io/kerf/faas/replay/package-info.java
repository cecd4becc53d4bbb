/** Sends a trace to a live platform. */
@NullMarked
package io.kerf.faas.replay;

import org.jspecify.annotations.NullMarked;
