/** The database that says where each object lies, what it refers to and who owns it. */
@NullMarked
package io.kerf.store.catalog;

import org.jspecify.annotations.NullMarked;
