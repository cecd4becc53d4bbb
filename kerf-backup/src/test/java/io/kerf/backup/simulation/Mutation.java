package io.kerf.backup.simulation;

/** A safeguard taken away, to show that the simulation notices. */
enum Mutation {
    NONE,
    NO_FILE_SYNC,
    NO_FOLDER_SYNC,
    /** A commit is acknowledged although the store could not prove its references. */
    NO_COMMIT_CHECK
}
