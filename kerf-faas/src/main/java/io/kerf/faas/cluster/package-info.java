/** The platform on many machines: a controller and its agents, and the bases that agents lend each other, over gRPC. */
@NullMarked
package io.kerf.faas.cluster;

import org.jspecify.annotations.NullMarked;
