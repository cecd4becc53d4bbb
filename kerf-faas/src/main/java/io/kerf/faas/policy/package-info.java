/** What becomes of idle sandboxes: the policies, and what they learn about each function. */
@NullMarked
package io.kerf.faas.policy;

import org.jspecify.annotations.NullMarked;
