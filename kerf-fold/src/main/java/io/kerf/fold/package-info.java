/** Folds the memory of an idle process in place, and wakes it. */
@NullMarked
package io.kerf.fold;

import org.jspecify.annotations.NullMarked;
