/** The platform's HTTP interface, and a client for it. */
@NullMarked
package io.kerf.faas.http;

import org.jspecify.annotations.NullMarked;
