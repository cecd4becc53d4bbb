package io.kerf.faas.agent;

import io.kerf.faas.Action;
import io.kerf.faas.Language;
import io.kerf.fold.linux.GuardedProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs each action in a runc container. */
public final class RuncLauncher implements Launcher {
    private static final Path USR = Path.of("/usr");
    private static final Path NODE_FROM_ELSEWHERE = Path.of("/opt/node");

    private final Path runc;
    private final Path state;
    private final Path root;
    private final boolean usesHostFiles;
    private final Path platformFolder;

    /** The machine's files that sandboxes see, by their path inside. */
    private final Map<Path, Path> shown = new LinkedHashMap<>();

    /**
     * Prepares the root, and removes containers that an earlier run left in the same folder.
     *
     * @param platformFolder holds the platform's files, and is hidden from sandboxes wherever it lies
     * @param ownRoot a root file system to use in place of the machine's /usr
     */
    public RuncLauncher(Path workFolder, Path platformFolder, @Nullable Path ownRoot) throws IOException {
        runc = Interpreters.program("runc").orElseThrow(() -> new IOException("runc is not installed"));
        this.platformFolder = platformFolder.toRealPath();
        state = Files.createDirectories(workFolder.resolve("runc")).toRealPath();
        usesHostFiles = ownRoot == null;
        root = ownRoot == null ? state.resolveSibling("root") : ownRoot.toRealPath();
        if (usesHostFiles) {
            prepareRoot();
        } else if (!Files.isDirectory(root.resolve("usr/bin"))) {
            throw new IOException(root + " is not a root file system: it has no usr/bin");
        } else if (!Files.exists(root.resolve("bin/sh"), LinkOption.NOFOLLOW_LINKS)) {
            throw new IOException(root + " has no bin/sh, which a container needs as its first process");
        }
        removeLeftovers();
    }

    /** Why containers cannot be used here, if they cannot. */
    public static Optional<String> obstacle() {
        if (!GuardedProcess.runsAsRoot()) {
            return Optional.of("containers need root");
        }
        return Interpreters.program("runc").isPresent() ? Optional.empty() : Optional.of("runc is not installed");
    }

    @Override
    public Launched launch(Action action, Path folder) throws IOException {
        var mounts = new LinkedHashMap<>(shown);
        Path interpreter = action.language() == Language.PYTHON ? Interpreters.PYTHON : Interpreters.NODE;
        if (usesHostFiles) {
            interpreter = Interpreters.find(action.language());
            if (!interpreter.startsWith(USR)) {
                mounts.put(NODE_FROM_ELSEWHERE, interpreter);
                interpreter = NODE_FROM_ELSEWHERE;
            }
        }
        Path hidden = usesHostFiles
                ? platformFolder
                : Path.of("/")
                        .resolve(platformFolder.startsWith(root) ? root.relativize(platformFolder) : platformFolder);
        Files.writeString(
                folder.resolve("config.json"),
                ContainerSpec.of(Interpreters.command(action.language(), interpreter), root, mounts, hidden, action));
        String name = "kerf-" + UUID.randomUUID();
        Path pidFile = folder.resolve("pid");
        GuardedProcess process = GuardedProcess.startDetached(
                runc(
                        "run",
                        "--detach",
                        "--preserve-fds",
                        "1",
                        "--bundle",
                        folder.toString(),
                        "--pid-file",
                        pidFile.toString(),
                        name),
                pidFile,
                runc("delete", "--force", name),
                pid -> isInContainer(pid, name));
        return new Launched(process, OomCounter.of(process.pid())::hasKilled);
    }

    /** runc names a container's control group after it. */
    private static boolean isInContainer(int pid, String name) {
        try {
            return Files.readString(Path.of("/proc/" + pid + "/cgroup")).contains(name);
        } catch (IOException gone) {
            return false;
        }
    }

    private List<String> runc(String... arguments) {
        return Stream.concat(Stream.of(runc.toString(), "--root", state.toString()), Stream.of(arguments))
                .toList();
    }

    private void prepareRoot() throws IOException {
        Folders.delete(root);
        for (String name : List.of("", "usr", "etc", "opt", "proc", "dev", "tmp")) {
            Files.setPosixFilePermissions(
                    Files.createDirectories(root.resolve(name)), PosixFilePermissions.fromString("rwxr-xr-x"));
        }
        Files.createFile(root.resolve("opt/node"));
        Files.setPosixFilePermissions(
                Files.writeString(root.resolve("etc/passwd"), "nobody:x:65534:65534::/tmp:/usr/sbin/nologin\n"),
                PosixFilePermissions.fromString("rw-r--r--"));
        // Debian reaches libraries such as BLAS through /etc/alternatives.
        for (String name : List.of("usr", "bin", "sbin", "lib", "lib64", "etc/alternatives", "etc/ld.so.cache")) {
            Path host = Path.of("/", name);
            if (Files.isSymbolicLink(host)) {
                Files.createSymbolicLink(root.resolve(name), Files.readSymbolicLink(host));
            } else if (Files.isDirectory(host)) {
                Files.createDirectories(root.resolve(name));
                shown.put(host, host);
            } else if (Files.exists(host)) {
                Files.createFile(root.resolve(name));
                shown.put(host, host);
            }
        }
    }

    private void removeLeftovers() throws IOException {
        try (Stream<Path> containers = Files.list(state)) {
            for (Path container : containers.toList()) {
                new ProcessBuilder(runc(
                                "delete", "--force", container.getFileName().toString()))
                        .redirectErrorStream(true)
                        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                        .start()
                        .onExit()
                        .join();
            }
        }
    }
}
