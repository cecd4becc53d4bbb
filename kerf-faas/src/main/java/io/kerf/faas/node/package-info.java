/** A controller and one agent in one process, with their folder. */
@NullMarked
package io.kerf.faas.node;

import org.jspecify.annotations.NullMarked;
