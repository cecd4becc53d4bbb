/** Decides which sandbox serves a request, and which are folded or purged. */
@NullMarked
package io.kerf.faas.control;

import org.jspecify.annotations.NullMarked;
