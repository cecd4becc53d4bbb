/** The Linux x86-64 system calls that folding needs, through the foreign function API. */
@NullMarked
package io.kerf.fold.linux;

import org.jspecify.annotations.NullMarked;
