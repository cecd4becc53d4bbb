package io.kerf.posix;

/**
 * What the file system knows of an entry.
 *
 * @param mode permission bits with set-user-ID, set-group-ID and sticky
 * @param changed the status change time, which no program can set back
 * @param allocated the bytes that the entry takes on disk
 * @param fileSystem the device that holds the entry
 * @param device for a device, its major number in the high 32 bits and its minor number in the low
 */
public record Stat(
        FileType type,
        int mode,
        int user,
        int group,
        long size,
        FileTime modified,
        FileTime changed,
        long links,
        long allocated,
        long fileSystem,
        long inode,
        long device) {

    public boolean isSameFile(Stat other) {
        return inode == other.inode && fileSystem == other.fileSystem;
    }

    /** Whether nothing touched the file between the two looks. */
    public boolean isSameVersion(Stat other) {
        return isSameFile(other)
                && size == other.size
                && modified.equals(other.modified)
                && changed.equals(other.changed);
    }
}
