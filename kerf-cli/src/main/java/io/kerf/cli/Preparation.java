package io.kerf.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.util.ZstdVersion;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import org.sqlite.util.LibraryLoaderUtil;

/** The launcher's one-time work, which shortens every later start. */
public final class Preparation {
    /** Makes the sample give as many chunks as a large backup has. */
    public static final String SMALL_CHUNKS = "kerf:min=2048,avg=8192,max=65536";

    /** Enough for the JVM to record which methods grow hot, so that later runs compile them from the start. */
    private static final int SMALL_FILES = 8000;

    private Preparation() {}

    /** {@code unpack FOLDER} writes the native libraries there. {@code rehearse FOLDER} runs common commands in it. */
    public static void main(String[] args) throws IOException {
        Path folder = Path.of(args[1]);
        if (args[0].equals("unpack")) {
            unpackNativeLibraries(folder);
        } else {
            rehearse(folder);
        }
    }

    /** Left alone, the libraries unpack themselves on every start, and a killed process leaves the copies behind. */
    private static void unpackNativeLibraries(Path folder) throws IOException {
        unpack(
                LibraryLoaderUtil.getNativeLibResourcePath() + "/" + LibraryLoaderUtil.getNativeLibName(),
                folder.resolve("sqlite.lib"));
        boolean isMac = System.getProperty("os.name").startsWith("Mac");
        String system = isMac ? "darwin" : System.getProperty("os.name").toLowerCase(Locale.ROOT);
        unpack(
                "/" + system + "/" + System.getProperty("os.arch") + "/libzstd-jni-" + ZstdVersion.VERSION
                        + (isMac ? ".dylib" : ".so"),
                folder.resolve("zstd.lib"));
        unpackNetworkLibraries(folder);
    }

    /** Netty looks on the library path first, and does without where it has none for the platform. */
    private static void unpackNetworkLibraries(Path folder) throws IOException {
        String processor = System.getProperty("os.arch").equals("aarch64") ? "aarch_64" : "x86_64";
        for (String library : List.of("tcnative_linux", "transport_native_epoll")) {
            String name = System.mapLibraryName("io_grpc_netty_shaded_netty_" + library + "_" + processor);
            if (Preparation.class.getResource("/META-INF/native/" + name) != null) {
                unpack("/META-INF/native/" + name, folder.resolve(name));
            }
        }
    }

    private static void unpack(String resource, Path file) throws IOException {
        try (InputStream library = Preparation.class.getResourceAsStream(resource)) {
            Files.copy(Objects.requireNonNull(library, resource), file);
        }
    }

    /** The JVM records the classes that this loads and links. */
    private static void rehearse(Path folder) throws IOException {
        Path data = writeSample(folder);
        var environment = Map.of("KERF_PASSWORD", "rehearsal", "HOME", folder.toString());
        Context.ofProcess();
        HeapKeeper.start();
        HeadStart.forBackup();
        RawArguments.recover(new String[0]);
        run(environment, "--help");
        run(environment, "backup", "--help");
        run(environment, "backup", data.toString());
        Files.write(data.resolve("file1"), new byte[2]);
        run(environment, "backup", data.toString(), "--json");
        run(environment, "backup", data.toString(), "--reread", "--chunker", SMALL_CHUNKS);
        run(environment, "snapshots");
        run(
                environment,
                "restore",
                "latest",
                "--target",
                folder.resolve("restored").toString());
        run(environment, "prune");
    }

    /** Returns a new folder of large and small files. */
    public static Path writeSample(Path folder) throws IOException {
        Path data = Files.createDirectories(folder.resolve("data"));
        var random = new SplittableRandom(1);
        for (int size = 1; size < 8 << 20; size *= 3) {
            byte[] bytes = new byte[size];
            random.nextBytes(bytes);
            Arrays.fill(bytes, 0, size / 2, (byte) 'k');
            Files.write(data.resolve("file" + size), bytes);
        }
        for (int file = 0; file < SMALL_FILES; file++) {
            Files.writeString(data.resolve("small" + file), (random.nextLong() + "\n").repeat(1 + file % 500));
        }
        return data;
    }

    /** Runs a command that must succeed, and returns its output. */
    public static String run(Map<String, String> environment, String... arguments) throws IOException {
        var out = new ByteArrayOutputStream();
        var err = new ByteArrayOutputStream();
        var errors = new PrintStream(err, true, UTF_8);
        var context = new Context(environment, InputStream.nullInputStream(), new Output(out), errors, Terminal.NONE);
        if (Kerf.run(List.of(arguments), context) != Kerf.DONE) {
            String reason = err.toString(UTF_8).strip();
            throw new IOException("the rehearsal of '" + arguments[0] + "' failed: " + reason);
        }
        return out.toString(UTF_8);
    }
}
