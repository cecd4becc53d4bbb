/** Codecs and fingerprints for 4 KiB pages of a process's memory. */
@NullMarked
package io.kerf.delta.page;

import org.jspecify.annotations.NullMarked;
