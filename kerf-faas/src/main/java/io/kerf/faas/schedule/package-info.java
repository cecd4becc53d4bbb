/** Every decision about sandboxes, as a state machine with no threads that the controller and the simulator both drive. */
@NullMarked
package io.kerf.faas.schedule;

import org.jspecify.annotations.NullMarked;
