/** What the objects of a snapshot hold, and how they are encoded and sealed. */
@NullMarked
package io.kerf.backup.format;

import org.jspecify.annotations.NullMarked;
