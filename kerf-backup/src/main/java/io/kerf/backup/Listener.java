package io.kerf.backup;

import io.kerf.posix.BytePath;

/** Hears how long work goes. Calls may come from any thread. */
public interface Listener {
    Listener SILENT = new Listener() {};

    /** The work starts, or starts over. */
    default void started() {}

    /** This many bytes of file content are done, whether they were read or skipped. */
    default void advanced(long bytes) {}

    /** A file is new or may have changed, and is being saved. */
    default void reading(BytePath path) {}

    /** Something that the user should know and that fails nothing. */
    default void note(String message) {}

    /** An entry could not be saved or restored as it should be. */
    default void problem(BytePath path, String reason) {}
}
