/** Verifies Intel DCAP quotes from SGX enclaves and TDX trust domains, with neither hardware nor a network. */
@NullMarked
package io.kerf.keys.attest.dcap;

import org.jspecify.annotations.NullMarked;
