package io.kerf.fold.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiPredicate;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;

/**
 * A process that we started and that cannot outlive us. Only such a process can be folded.
 *
 * <p>Its guardian, a waiting shell, kills it when our end of a socket closes, as it does however we die. The guardian
 * also keeps the process's userfaultfd open until then: were that to close with us, the kernel would answer each
 * missing page with zeros.
 *
 * <p>Should the guardian die with us, a tripwire has the kernel kill the process first.
 */
public final class GuardedProcess implements AutoCloseable {
    /** The descriptor on which the process finds the other end of {@link #channel}. */
    public static final int CHANNEL = 3;

    static final int SIGKILL = 9;
    private static final String PATH = "PATH=/usr/sbin:/usr/bin:/sbin:/bin";
    private static final long POLL_NANOS = 250_000;
    private static final int PATIENCE_MILLIS = (int) Duration.ofMinutes(1).toMillis();

    /** Descriptor 0 is the lifeline and 4 the vault. A trapped signal ends {@code read}, and so kills the process. */
    @SuppressWarnings("InlineFormatString")
    private static final String GUARDIAN = """
            unset GUARDIAN
            trap : HUP INT TERM PIPE
            %s
            echo "$pid" >&0
            exec >/dev/null 2>&1 3>&-
            read -r _
            %s
            """;

    private final List<Descriptor> owned = new ArrayList<>();
    private final Descriptor lifeline;
    private final Descriptor output;
    private final Descriptor channel;
    private final Descriptor.Pair vault;

    /** Sockets of which each, once armed, kills when the other closes. They lie in the vault around the userfaultfd. */
    private final Descriptor.Pair tripwire;

    /** The command that ends a detached process; empty for one in the guardian's process group. */
    private final List<String> destroy;

    private final int guardian;
    private final int pid;
    private final Descriptor handle;
    private boolean vaultFilled;
    private boolean closed;

    /** Starts a program in a new session, with only the given environment. Its whole process group dies with it. */
    public static GuardedProcess start(List<String> command, Map<String, String> environment, Path directory)
            throws IOException {
        var words = new ArrayList<>(List.of("env", "-i"));
        environment.forEach((name, value) -> words.add(name + "=" + value));
        words.addAll(command);
        String launch = "(cd %s && exec %s) </dev/null 4>&- &\npid=$!"
                .formatted(quote(directory.toAbsolutePath().toString()), quote(words));
        Platform.require();
        return new GuardedProcess(launch, List.of(), Proc::isChild);
    }

    /**
     * Runs a launcher that leaves a process behind and writes its ID to a file. The guarded process is that one's only
     * child, since the first process of a container would ignore the tripwire. {@code destroy} must end both.
     *
     * @param isOurs tells the child from a stranger, to whom its ID may have passed if it ended at once
     */
    public static GuardedProcess startDetached(
            List<String> launcher, Path pidFile, List<String> destroy, IntPredicate isOurs) throws IOException {
        String launch = "%s </dev/null 4>&- && read -r pid <%s".formatted(quote(launcher), quote(pidFile.toString()));
        Platform.require();
        return new GuardedProcess("pid=\n" + launch, destroy, (pid, _) -> isOurs.test(pid));
    }

    public static boolean runsAsRoot() {
        return Syscall.GETEUID.attempt() == 0;
    }

    /** {@code isOurs} is given the IDs of the process and of its guardian. */
    private GuardedProcess(String launch, List<String> destroy, BiPredicate<Integer, Integer> isOurs)
            throws IOException {
        this.destroy = List.copyOf(destroy);
        String script = GUARDIAN.formatted(launch, destroy.isEmpty() ? "kill -KILL 0" : quote(destroy));
        try {
            Descriptor.Pair lifelines = own(Descriptor.socketPair(Descriptor.SOCK_STREAM));
            Descriptor.Pair outputs = own(Descriptor.pipe());
            Descriptor.Pair channels = own(Descriptor.socketPair(Descriptor.SOCK_STREAM));
            vault = own(Descriptor.socketPair(Descriptor.SOCK_DGRAM));
            tripwire = own(Descriptor.socketPair(Descriptor.SOCK_STREAM));
            lifeline = lifelines.first();
            output = outputs.first();
            channel = channels.first();
            // With the script in the environment, a kill aimed at our command line does not match the guardian's.
            Errand<Integer> start = () -> Spawn.inNewSession(
                    List.of("/bin/sh", "-c", "eval \"$GUARDIAN\""),
                    List.of("GUARDIAN=" + script, PATH),
                    List.of(lifelines.second(), outputs.second(), outputs.second(), channels.second(), vault.second()));
            // The launcher of a container sets a filter of its own.
            guardian = destroy.isEmpty() ? SyscallFilter.applyTo(start) : start.run();
            List.of(lifelines.second(), outputs.second(), channels.second()).forEach(Descriptor::close);
        } catch (IOException e) {
            owned.forEach(Descriptor::close);
            throw e;
        }
        try {
            String reported = readAvailable(lifeline, PATIENCE_MILLIS);
            if (!reported.matches("\\d+")) {
                throw didNotStart();
            }
            pid = destroy.isEmpty() ? Integer.parseInt(reported) : awaitChild(Integer.parseInt(reported));
            long opened = Syscall.PIDFD_OPEN.attempt(pid, 0);
            if (opened < 0) {
                throw didNotStart();
            }
            handle = new Descriptor(opened);
            owned.add(handle);
            if (!isOurs.test(pid, guardian)) {
                throw didNotStart();
            }
            int target = destroy.isEmpty() ? -guardian : pid;
            tripwire.first().signalOnEvent(target, SIGKILL);
            tripwire.second().signalOnEvent(target, SIGKILL);
        } catch (IOException e) {
            dismissGuardian();
            owned.forEach(Descriptor::close);
            throw e;
        }
    }

    public int pid() {
        return pid;
    }

    /** A stream socket to the process. */
    public Descriptor channel() {
        return channel;
    }

    /** The process's standard output and standard error. */
    public Descriptor output() {
        return output;
    }

    /** False once the process, or the guardian without which it is not safe to run, has gone. */
    public synchronized boolean isAlive() {
        try {
            // A traced process that was killed shows as a zombie, but its handle stays silent.
            return !closed && Descriptor.awaitReadable(List.of(handle, lifeline), 0) == 0 && !Proc.hasExited(pid);
        } catch (IOException e) {
            return false;
        }
    }

    /** Kills the process at once; the guardian then kills what it started. Safe from any thread at any time. */
    public synchronized void kill() {
        if (!closed) {
            signal(SIGKILL);
            lifeline.endOutput();
        }
    }

    public synchronized void signal(int signal) {
        Syscall.PIDFD_SEND_SIGNAL.attempt(handle.number(), signal, 0, 0);
    }

    /** Kills the process and waits until its guardian has cleared up. */
    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        kill();
        closed = true;
        dismissGuardian();
        try {
            handle.awaitReadable(PATIENCE_MILLIS);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            owned.forEach(Descriptor::close);
        }
    }

    /** Has the guardian keep this open, in place of any earlier one. */
    public synchronized void keepOpen(Userfault userfault) throws IOException {
        if (closed) {
            return;
        }
        // A descriptor in an unread message lives as long as the receiving socket does.
        // Whichever way the kernel goes through the message, it closes an end of the tripwire first.
        DescriptorMessage.send(
                vault.first(),
                tripwire.first().number(),
                userfault.descriptor().number(),
                tripwire.second().number());
        if (vaultFilled) {
            DescriptorMessage.discard(vault.second());
        }
        vaultFilled = true;
    }

    /** Copies one of the process's descriptors into this process. */
    Descriptor copyDescriptor(long number) throws IOException {
        return new Descriptor(Syscall.PIDFD_GETFD.call(handle.number(), number, 0));
    }

    private int awaitChild(int parent) throws IOException {
        long end = System.nanoTime() + Duration.ofMillis(PATIENCE_MILLIS).toNanos();
        while (!Proc.hasExited(parent) && System.nanoTime() - end < 0) {
            OptionalInt child = Proc.childOf(parent);
            if (child.isPresent()) {
                return child.getAsInt();
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
        throw didNotStart();
    }

    private IOException didNotStart() throws IOException {
        return new IOException("the process did not start: " + readAvailable(output, 0));
    }

    /** Ends the guardian, and does its work if somebody has killed it. */
    private void dismissGuardian() {
        lifeline.endOutput();
        if (destroy.isEmpty()) {
            // Until we have waited for the guardian, its ID cannot name another group.
            Syscall.KILL.attempt(-guardian, SIGKILL);
        }
        if (Spawn.await(guardian) || destroy.isEmpty()) {
            return;
        }
        try {
            String script = "exec " + quote(destroy) + " </dev/null >/dev/null 2>&1";
            Spawn.await(Spawn.inNewSession(List.of("/bin/sh", "-c", script), List.of(PATH), List.of()));
        } catch (IOException cannotSpawn) {
            // The process itself is dead, and its launcher's records must wait for the next start.
        }
    }

    private Descriptor.Pair own(Descriptor.Pair pair) {
        owned.add(pair.first());
        owned.add(pair.second());
        return pair;
    }

    private static String readAvailable(Descriptor source, int timeoutMillis) throws IOException {
        var buffer = new byte[4096];
        return source.awaitReadable(timeoutMillis) ? new String(buffer, 0, source.read(buffer), UTF_8).strip() : "";
    }

    private static String quote(List<String> words) {
        return words.stream().map(GuardedProcess::quote).collect(Collectors.joining(" "));
    }

    private static String quote(String word) {
        return "'" + word.replace("'", "'\\''") + "'";
    }
}
