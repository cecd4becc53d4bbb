/** Text as people save, type and read it. */
@NullMarked
package io.kerf.text;

import org.jspecify.annotations.NullMarked;
