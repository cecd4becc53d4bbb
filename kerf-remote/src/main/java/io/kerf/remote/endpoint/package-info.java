/** The shell of any Kerf server: it listens as its settings say, with metrics, health and an audit log. */
@NullMarked
package io.kerf.remote.endpoint;

import org.jspecify.annotations.NullMarked;
