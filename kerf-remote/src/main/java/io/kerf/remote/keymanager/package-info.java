/** The key manager, which answers members of the current epoch at a limited rate. */
@NullMarked
package io.kerf.remote.keymanager;

import org.jspecify.annotations.NullMarked;
