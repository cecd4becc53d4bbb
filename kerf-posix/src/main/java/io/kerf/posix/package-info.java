/** File system calls on open folders, with names as bytes. */
@NullMarked
package io.kerf.posix;

import org.jspecify.annotations.NullMarked;
