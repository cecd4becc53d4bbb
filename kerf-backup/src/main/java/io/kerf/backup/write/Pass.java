package io.kerf.backup.write;

import io.kerf.backup.Repository;
import io.kerf.store.Store;

/** What the parts of one pass through a source share. */
record Pass(
        Repository repository,
        BackupSettings settings,
        Scope scope,
        Store.Session session,
        Hints hints,
        Tally tally,
        Doubt doubt) {}
