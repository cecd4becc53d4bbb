package io.kerf.faas.agent;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.fold.linux.Descriptor;
import io.kerf.fold.linux.GuardedProcess;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One HTTP request to a sandbox's runtime, held to the action's limits, with the output that it causes. */
final class Exchange {
    static final int MAX_RESULT_BYTES = 1 << 20;
    static final int MAX_LOG_BYTES = 64 << 10;

    private static final String END_OF_ACTIVATION = "XXX_THE_END_OF_A_WHISK_ACTIVATION_XXX\n";
    private static final int WATCH_MILLIS = 20;
    private static final int BUFFER_BYTES = 8192;
    private static final int PIPE_BYTES = 64 << 10;
    private static final Pattern HEAD =
            Pattern.compile("HTTP/1\\.1 (\\d{3})(?s:.*?)\r\n(?i:content-length): *(\\d{1,18})(?:\r\n[^\r]+)*\r\n\r\n");

    private final Launcher.Launched sandbox;
    private final GuardedProcess process;
    private final byte[] buffer = new byte[BUFFER_BYTES];
    private final ByteArrayOutputStream received = new ByteArrayOutputStream();
    private final ByteArrayOutputStream log = new ByteArrayOutputStream();
    private boolean logCut;
    private boolean outputOpen = true;
    private int status;
    private int bodyStart;
    private long bodyLength = -1;

    /** How an exchange ended. After anything but {@code ANSWERED} the sandbox is of no more use. */
    enum Ending {
        ANSWERED,
        TIMED_OUT,
        OUT_OF_MEMORY,
        TOO_LARGE,
        DIED
    }

    Exchange(Launcher.Launched sandbox) {
        this.sandbox = sandbox;
        this.process = sandbox.process();
    }

    Ending post(String path, String json, Duration limit) {
        byte[] body = json.getBytes(UTF_8);
        var request = new ByteArrayOutputStream(body.length + 128);
        request.writeBytes(("POST " + path + " HTTP/1.1\r\nHost: action\r\nContent-Type: application/json\r\n"
                        + "Content-Length: " + body.length + "\r\n\r\n")
                .getBytes(ISO_8859_1));
        request.writeBytes(body);
        Ending ending;
        try {
            ending = converse(request.toByteArray(), System.nanoTime() + limit.toNanos());
            // The runtime writes its output before its reply, so all of it is in the pipe by now.
            for (int read = 0;
                    read <= PIPE_BYTES && outputOpen && process.output().awaitReadable(0); ) {
                read += readOutput();
            }
        } catch (IOException e) {
            ending = Ending.DIED;
        }
        return ending == Ending.DIED && sandbox.exceededMemory().getAsBoolean() ? Ending.OUT_OF_MEMORY : ending;
    }

    boolean succeeded() {
        return status == 200;
    }

    String body() {
        return new String(received.toByteArray(), bodyStart, (int) bodyLength, UTF_8);
    }

    List<String> logs() {
        var lines = new ArrayList<>(
                log.toString(UTF_8).replace(END_OF_ACTIVATION, "").lines().toList());
        if (logCut) {
            lines.add("(output beyond " + MAX_LOG_BYTES + " bytes was dropped)");
        }
        return lines;
    }

    private Ending converse(byte[] request, long deadline) throws IOException {
        Descriptor channel = process.channel();
        long nextWatch = System.nanoTime() + Duration.ofMillis(WATCH_MILLIS).toNanos();
        int sent = 0;
        while (bodyLength < 0 || received.size() < bodyStart + bodyLength) {
            if (sent < request.length) {
                sent += channel.send(request, sent, Math.min(PIPE_BYTES, request.length - sent));
            }
            boolean sending = sent < request.length;
            int wait = sending && channel.awaitWritable(1) ? 0 : sending ? 1 : WATCH_MILLIS;
            int ready =
                    Descriptor.awaitReadable(outputOpen ? List.of(channel, process.output()) : List.of(channel), wait);
            if ((ready & 2) != 0) {
                readOutput();
            }
            if ((ready & 1) != 0 && !readReply()) {
                return Ending.DIED;
            }
            if (bodyLength > MAX_RESULT_BYTES) {
                return Ending.TOO_LARGE;
            }
            long now = System.nanoTime();
            if (now - nextWatch > 0) {
                nextWatch = now + Duration.ofMillis(WATCH_MILLIS).toNanos();
                if (sandbox.exceededMemory().getAsBoolean()) {
                    return Ending.OUT_OF_MEMORY;
                }
                if (now - deadline > 0) {
                    return Ending.TIMED_OUT;
                }
                if (ready == 0 && !process.isAlive()) {
                    return Ending.DIED;
                }
            }
        }
        return Ending.ANSWERED;
    }

    /** Returns false at the end of the stream, or if what comes is no reply. */
    private boolean readReply() throws IOException {
        int count = process.channel().read(buffer);
        received.write(buffer, 0, count);
        if (bodyLength < 0) {
            String text = received.toString(ISO_8859_1);
            Matcher head = HEAD.matcher(text).region(0, Math.min(text.length(), 1024));
            if (!head.lookingAt()) {
                return count > 0 && text.length() < 1024;
            }
            status = Integer.parseInt(head.group(1));
            bodyLength = Long.parseLong(head.group(2));
            bodyStart = head.end();
        }
        return count > 0;
    }

    private int readOutput() throws IOException {
        int count = process.output().read(buffer);
        int kept = Math.min(count, MAX_LOG_BYTES - log.size());
        log.write(buffer, 0, kept);
        logCut |= kept < count;
        outputOpen = count > 0;
        return count;
    }
}
