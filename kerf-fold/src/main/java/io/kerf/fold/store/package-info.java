/** Keeps the pages of folded processes: encoded page sets, the bases they refer to, and the registry that finds them. */
@NullMarked
package io.kerf.fold.store;

import org.jspecify.annotations.NullMarked;
