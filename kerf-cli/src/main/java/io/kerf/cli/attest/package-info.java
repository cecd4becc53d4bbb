/** The commands for attestation. */
@NullMarked
package io.kerf.cli.attest;

import org.jspecify.annotations.NullMarked;
