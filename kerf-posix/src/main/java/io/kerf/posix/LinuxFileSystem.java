package io.kerf.posix;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Optional;

final class LinuxFileSystem implements FileSystem {
    private static final int AT_FDCWD = -100;
    private static final int PATH_MAX = 4096;

    @Override
    public Folder open(BytePath path) throws IOException {
        return open(path, 0);
    }

    @Override
    public Folder enter(BytePath path) throws IOException {
        return open(path, LinuxFolder.O_PATH);
    }

    @Override
    public boolean createFolder(BytePath path) throws IOException {
        long result = Libc.MKDIRAT.call(AT_FDCWD, Scratch.get().firstString(path), 0777);
        return result != -Errno.EEXIST && Errno.check(result, path) == 0;
    }

    @Override
    public BytePath realPath(BytePath folder) throws IOException {
        if (folder.length() >= PATH_MAX / 2) {
            // The kernel cannot name what lies deeper than its limit.
            return realPath(folder.parent()).resolve(folder.name());
        }
        try (LinuxFolder opened = open(folder, LinuxFolder.O_PATH)) {
            try {
                return opened.readLink(opened.procPath());
            } catch (NoSuchFileException noProc) {
                return FileSystem.portable().realPath(folder);
            }
        }
    }

    @Override
    public Optional<String> leavesOut() {
        return Optional.empty();
    }

    private static LinuxFolder open(BytePath path, int flags) throws IOException {
        int directory = flags | LinuxFolder.O_DIRECTORY;
        if (path.length() < PATH_MAX || path.name().length() >= PATH_MAX) {
            long opened = LinuxFolder.open(AT_FDCWD, path.isEmpty() ? BytePath.DOT : path, directory);
            return new LinuxFolder((int) Errno.check(opened, path), path);
        }
        try (LinuxFolder parent = open(path.parent(), LinuxFolder.O_PATH)) {
            BytePath name = path.name().isEmpty() ? BytePath.DOT : path.name();
            return new LinuxFolder(
                    (int) Errno.check(LinuxFolder.open(parent.descriptor(), name, directory), path), path);
        }
    }
}
