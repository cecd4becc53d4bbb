/** The key manager and the ownership prover as enclaves, and their verifiers. Any transport can carry the messages. */
@NullMarked
package io.kerf.keys.attest;

import org.jspecify.annotations.NullMarked;
