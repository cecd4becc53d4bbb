/** The storage server: its folder, its users and epochs, and the calls that it serves. */
@NullMarked
package io.kerf.remote.server;

import org.jspecify.annotations.NullMarked;
