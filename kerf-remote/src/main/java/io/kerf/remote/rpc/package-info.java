/** Typed calls over gRPC with mutual TLS 1.3: limits and clear refusals on the server, retries on the client. */
@NullMarked
package io.kerf.remote.rpc;

import org.jspecify.annotations.NullMarked;
