/** What a controller keeps: its records and the page registry, in its own folder or in Redis. */
@NullMarked
package io.kerf.faas.state;

import org.jspecify.annotations.NullMarked;
