/** What the controller, the agent and their clients say to each other. */
@NullMarked
package io.kerf.faas;

import org.jspecify.annotations.NullMarked;
