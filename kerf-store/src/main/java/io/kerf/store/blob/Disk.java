package io.kerf.store.blob;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/** The file operations under a {@link FolderBlobStore}, one system call each, so that a test can fail any of them. */
public interface Disk {
    /** Creates or truncates a file and fills it. Nothing is durable until it is synced. */
    void write(String file, List<byte[]> parts) throws IOException;

    default void write(String file, byte[] content) throws IOException {
        write(file, List.of(content));
    }

    void syncFile(String file) throws IOException;

    /** Makes a folder's entries durable. The empty name is the top folder. */
    void syncFolder(String folder) throws IOException;

    /** Does nothing if the folder exists. */
    void createFolder(String folder) throws IOException;

    void rename(String from, String to) throws IOException;

    /** Returns whether the file existed. */
    boolean delete(String file) throws IOException;

    byte[] read(String file, long start, int length) throws IOException;

    /** The size of a file, or 0 if there is none. */
    long size(String file) throws IOException;

    /** The sizes of the files at any depth, by their names below the folder; empty if there is no such folder. */
    Map<String, Long> list(String folder) throws IOException;
}
