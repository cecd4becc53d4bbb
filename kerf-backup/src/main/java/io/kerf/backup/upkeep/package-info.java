/** The rest of a repository's life: checking, comparing, counting, expiring and copying snapshots. */
@NullMarked
package io.kerf.backup.upkeep;

import org.jspecify.annotations.NullMarked;
