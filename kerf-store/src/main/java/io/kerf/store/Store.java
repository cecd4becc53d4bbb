package io.kerf.store;

import java.io.Closeable;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** One user's view of a repository. Whatever a call has acknowledged survives a crash. Thread-safe. */
public interface Store extends Closeable {
    /** Tells this repository from all others, in hexadecimal digits. */
    String id();

    /** How many bytes of objects {@link Session#put} likes to be given at once. */
    int packSize();

    Session begin() throws IOException;

    /** One outcome per ID, in order. Damage to one object does not fail the others. */
    List<Fetched> read(List<ObjectId> ids) throws IOException;

    /** The roots of this user's snapshots. */
    List<ObjectId> snapshots() throws IOException;

    /** Those of them below which something is known to be lost. */
    List<ObjectId> damagedSnapshots() throws IOException;

    /** Drops roots. Their space comes back with {@link #prune}. */
    void forget(Collection<ObjectId> snapshots) throws IOException;

    /** This user's password-protected key files, by name. */
    Map<String, byte[]> keyFiles() throws IOException;

    void putKeyFile(String name, byte[] content) throws IOException;

    /** Refuses unless the key file {@code kept} exists, so that two removals at once cannot leave none. */
    void deleteKeyFile(String name, String kept) throws IOException;

    /** The bytes that this user's data takes, dead objects included. */
    long usedBytes() throws IOException;

    /** Looks for damage, reading the given share of the packs, from 0 to 1. Changes nothing. */
    CheckReport check(double shareToRead, Progress progress) throws IOException;

    /** Deletes what no snapshot needs. Safe beside any other use. */
    PruneReport prune(Progress progress) throws IOException;

    /** Brings the catalog in line with the blob store, mends what parity can, and sets the rest of the damage aside. */
    RepairReport repair(Progress progress) throws IOException;

    /** Hears how many bytes of packs long work has dealt with, out of about how many. */
    interface Progress {
        Progress NONE = (_, _) -> {};

        void update(long done, long total);
    }

    /**
     * The writes of one backup. Prune spares what an open session has put or retained, but that only saves work: what
     * makes a snapshot safe is that {@link #put} and {@link #commit} prove their references.
     */
    interface Session extends Closeable {
        /** Which of the objects this user owns, with everything below them in place. */
        Set<ObjectId> retain(Collection<ObjectId> ids) throws IOException;

        /**
         * Stores objects, children before parents, and returns how many of their bytes were new to this user.
         *
         * @throws MissingObjectsException if one refers to an object that this user does not own whole
         */
        long put(List<StoredObject> objects) throws IOException;

        /**
         * Makes an object the root of a snapshot.
         *
         * @throws MissingObjectsException if this user does not own it whole
         */
        void commit(ObjectId root) throws IOException;
    }

    /**
     * What a check found.
     *
     * @param problems what is wrong with packs and catalog, one line each
     * @param affected the objects that are damaged or lost, and all that refer to them, however indirectly
     */
    record CheckReport(int packs, int packsRead, List<String> problems, Set<ObjectId> affected) {}

    /**
     * What a prune did.
     *
     * @param deadBytes what is left in packs and belongs to no object
     * @param notes what prune had to leave, one line each
     */
    record PruneReport(long objectsDeleted, long bytesFreed, long storedBytes, long deadBytes, List<String> notes) {}

    /** What a repair did, and the roots below which something is still lost. */
    record RepairReport(
            boolean catalogRebuilt,
            int packs,
            int packsMended,
            int packsSetAside,
            int packsMissing,
            List<ObjectId> damagedSnapshots) {}
}
