/** Who is who: a certificate authority, the identities that it issues, and the invites that pin it. */
@NullMarked
package io.kerf.remote.trust;

import org.jspecify.annotations.NullMarked;
