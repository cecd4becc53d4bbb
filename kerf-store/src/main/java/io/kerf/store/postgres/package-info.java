/** The catalog in PostgreSQL, which any number of servers share. */
@NullMarked
package io.kerf.store.postgres;

import org.jspecify.annotations.NullMarked;
