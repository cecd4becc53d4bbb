package io.kerf.posix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.kerf.testing.Needs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class FileSystemTest {
    private static final BytePath FILE = BytePath.of("file");
    private static final BytePath LINK = BytePath.of("link");

    @TempDir
    Path top;

    static List<FileSystem> both() {
        return List.of(FileSystem.local(), FileSystem.portable());
    }

    @ParameterizedTest
    @MethodSource("both")
    void aFileKeepsItsBytesModeAndTime(FileSystem system) throws IOException {
        byte[] bytes = new byte[700_000];
        bytes[699_999] = 7;
        try (Folder folder = system.open(BytePath.of(top.toString()))) {
            try (OpenFile file = folder.createFile(FILE)) {
                file.write(0, bytes, 0, bytes.length);
                file.setMode(0640);
                file.setModified(new FileTime(1_000_000, 123_456_789));
            }
            Stat stat = folder.entry(FILE).stat();
            assertThat(stat.mode()).isEqualTo(0640);
            assertThat(stat.modified()).isEqualTo(new FileTime(1_000_000, 123_456_789));
            assertThat(Files.readAllBytes(top.resolve("file"))).isEqualTo(bytes);
            try (OpenFile file = folder.openFile(FILE)) {
                assertThat(file.read(5, new byte[800_000], 0, 800_000)).isEqualTo(699_995);
                ByteBuffer direct = ByteBuffer.allocateDirect(20).position(3);
                assertThat(file.read(699_990, direct)).isEqualTo(10);
                assertThat(direct.position()).isEqualTo(13);
                assertThat(direct.get(12)).isEqualTo((byte) 7);
            }
            assertThat(folder.list()).containsExactly(FILE);
        }
    }

    @ParameterizedTest
    @MethodSource("both")
    void aFileUnderAFileServersLeaseIsReadOnceThatIsGivenUp(FileSystem system) throws IOException {
        Needs.program("python3");
        Process holder = new ProcessBuilder("python3", "-uc", """
                import fcntl, signal
                signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])
                with open("file", "w") as file:
                    fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK)
                    print("held")
                    signal.sigwait([signal.SIGIO])
                    file.write("cached")
                """)
                .directory(top.toFile())
                .start();
        try (Folder folder = system.open(BytePath.of(top.toString()))) {
            assertThat(holder.inputReader().readLine()).isEqualTo("held");
            try (OpenFile file = folder.openFile(FILE)) {
                assertThat(file.read(0, new byte[10], 0, 10)).isEqualTo("cached".length());
            }
        } finally {
            holder.destroy();
        }
    }

    @ParameterizedTest
    @MethodSource("both")
    void noCallFollowsALink(FileSystem system) throws IOException {
        try (Folder folder = system.open(BytePath.of(top.toString()))) {
            folder.createSymlink(LINK, BytePath.DOT);
            assertThat(folder.entry(LINK).stat().type()).isEqualTo(FileType.SYMLINK);
            assertThatThrownBy(() -> folder.openFolder(LINK)).isInstanceOf(FileSystemException.class);
            assertThatThrownBy(() -> folder.openFile(LINK)).isInstanceOf(IOException.class);
            assertThatThrownBy(() -> folder.createFile(LINK)).isInstanceOf(FileAlreadyExistsException.class);
            assertThatThrownBy(() -> folder.entry(FILE).stat()).isInstanceOf(NoSuchFileException.class);
        }
    }

    @Test
    void thePortableFileSystemSaysWhatItLeavesOut() {
        assertThat(FileSystem.portable().leavesOut().orElseThrow()).contains("extended attributes", "holes");
    }

    @Test
    void pathsSortAsADepthFirstWalk() {
        assertThat(Stream.of("a.b", "a/z", "a", "a-", "", "a/b/c")
                        .map(BytePath::of)
                        .sorted()
                        .map(BytePath::toString))
                .containsExactly("", "a", "a/b/c", "a/z", "a-", "a.b");
    }

    @Test
    void onlyPlainRelativePathsAreConfined() {
        assertThat(Stream.of("", "a", "a/...", "..a/b.").map(BytePath::of)).allMatch(BytePath::isConfined);
        assertThat(Stream.of("/a", "a/", "a//b", ".", "a/../b", "a\0").map(BytePath::of))
                .noneMatch(BytePath::isConfined);
        assertThat(BytePath.of("/x/../a//./b/").asStored()).isEqualTo(BytePath.of("a/b"));
    }
}
