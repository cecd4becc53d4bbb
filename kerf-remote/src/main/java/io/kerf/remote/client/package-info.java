/** A user's side of a shared server: enrolment, and the store and the key source over the network. */
@NullMarked
package io.kerf.remote.client;

import org.jspecify.annotations.NullMarked;
