package io.kerf.fold.linux;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/** What {@code /proc} says about a process. */
public final class Proc {
    private static final int KCMP_VM = 1;
    private static final boolean LISTS_CHILDREN = new File("/proc/thread-self/children").exists();

    private Proc() {}

    /** The process's anonymous memory, resident or swapped out; 0 once it has gone. */
    public static long privateBytes(int pid) {
        try {
            String status = read(pid + "/status");
            return kilobytes(status, "RssAnon:") + kilobytes(status, "VmSwap:");
        } catch (IOException gone) {
            return 0;
        }
    }

    public static List<Mapping> mappings(int pid) throws IOException {
        var mappings = new ArrayList<Mapping>();
        Map<String, Set<String>> flagSets = new HashMap<>();
        try (var lines =
                new BufferedReader(new InputStreamReader(new FileInputStream("/proc/" + pid + "/smaps"), ISO_8859_1))) {
            String header = "";
            long privateBytes = 0;
            for (String line; (line = lines.readLine()) != null; ) {
                if (line.isEmpty() || !Character.isUpperCase(line.charAt(0))) {
                    header = header.isEmpty() ? line : header;
                } else if (line.startsWith("Anonymous:") || line.startsWith("Swap:")) {
                    privateBytes += kilobytes(line, ":");
                } else if (line.startsWith("VmFlags:")) {
                    Set<String> flags =
                            flagSets.computeIfAbsent(line, all -> Set.copyOf(Arrays.asList(all.split(" "))));
                    mappings.add(mapping(header, privateBytes, flags));
                    header = "";
                    privateBytes = 0;
                }
            }
        }
        return mappings;
    }

    /** The mappings without their sizes and flags, which is much quicker. */
    public static List<Mapping> outline(int pid) throws IOException {
        return Arrays.stream(read(pid + "/maps").split("\n"))
                .filter(line -> !line.isEmpty())
                .map(line -> mapping(line, 0, Set.of()))
                .toList();
    }

    /** Refuses a process whose memory can change although all its threads are stopped. */
    public static void requireQuietMemory(int pid, List<Mapping> mappings) throws IOException {
        if (kilobytes(read(pid + "/status"), "VmPin:") > 0
                || mappings.stream().anyMatch(each -> each.name().startsWith("/[aio]"))) {
            throw new IOException("it has given the kernel buffers for asynchronous I/O");
        }
        for (int thread : threads(pid)) {
            if (listedChildren(pid + "/task/" + thread).anyMatch(child -> sharesMemory(pid, child))) {
                throw new IOException("a child process shares its address space");
            }
        }
    }

    static int[] threads(int pid) throws IOException {
        int[] threads = threadsOrNone(pid);
        if (threads.length == 0) {
            throw new IOException("the process has ended");
        }
        return threads;
    }

    /** How many threads are running, or waiting in the kernel where no signal could interrupt them. */
    public static long busyThreads(int pid) {
        int[] threads = threadsOrNone(pid);
        return threads.length == 1
                ? 1
                : Arrays.stream(threads)
                        .filter(thread -> "RD".indexOf(stateOf(pid + "/task/" + thread)) >= 0)
                        .count();
    }

    public static boolean hasSeveralThreads(int pid) {
        return threadsOrNone(pid).length > 1;
    }

    static boolean hasExited(int thread) {
        return "ZX".indexOf(stateOf(Integer.toString(thread))) >= 0;
    }

    /** Any child of a process that has one thread. */
    static OptionalInt childOf(int pid) {
        if (!LISTS_CHILDREN) {
            return ProcessHandle.of(pid).stream()
                    .flatMap(ProcessHandle::children)
                    .mapToInt(child -> (int) child.pid())
                    .findAny();
        }
        try {
            return listedChildren(pid + "/task/" + pid).findAny();
        } catch (IOException gone) {
            return OptionalInt.empty();
        }
    }

    static boolean sharesMemory(int pid, int other) {
        return Syscall.KCMP.attempt(pid, other, KCMP_VM) == 0;
    }

    static boolean isChild(int pid, int parent) {
        try {
            return read(pid + "/status").contains("\nPPid:\t" + parent + "\n");
        } catch (IOException gone) {
            return false;
        }
    }

    private static int[] threadsOrNone(int pid) {
        String[] names = new File("/proc/" + pid + "/task").list();
        return names == null
                ? new int[0]
                : Arrays.stream(names).mapToInt(Integer::parseInt).toArray();
    }

    /** The letter of its state, which is X once it has gone. */
    private static char stateOf(String task) {
        try {
            String stat = read(task + "/stat");
            int state = stat.lastIndexOf(')') + 2;
            return state < stat.length() ? stat.charAt(state) : 'X';
        } catch (IOException gone) {
            return 'X';
        }
    }

    private static IntStream listedChildren(String task) throws IOException {
        String children = LISTS_CHILDREN ? read(task + "/children").strip() : "";
        return children.isEmpty()
                ? IntStream.empty()
                : Arrays.stream(children.split(" ")).mapToInt(Integer::parseInt);
    }

    private static Mapping mapping(String header, long privateBytes, Set<String> flags) {
        String[] fields = header.split(" ", 6);
        int dash = fields[0].indexOf('-');
        return new Mapping(
                Long.parseUnsignedLong(fields[0], 0, dash, 16),
                Long.parseUnsignedLong(fields[0], dash + 1, fields[0].length(), 16),
                fields[1],
                Long.parseUnsignedLong(fields[2], 16),
                Long.parseUnsignedLong(fields[4]),
                fields.length > 5 ? fields[5].strip() : "",
                privateBytes,
                flags);
    }

    private static long kilobytes(String text, String label) {
        // The last match, because a process's name comes first and may be anything.
        int at = text.lastIndexOf(label);
        int end = at < 0 ? -1 : text.indexOf(" kB", at);
        return end < 0
                ? 0
                : 1024 * Long.parseLong(text.substring(at + label.length(), end).strip());
    }

    private static String read(String path) throws IOException {
        try (var in = new FileInputStream("/proc/" + path)) {
            return new String(in.readAllBytes(), ISO_8859_1);
        }
    }
}
