package io.kerf.backup.restore;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.kerf.backup.format.Attributes;
import io.kerf.posix.BytePath;
import io.kerf.posix.FileTime;
import io.kerf.posix.Xattr;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;

/**
 * One member's header in the POSIX pax format: a ustar block, after an extended header for whatever does not fit in it.
 * Java's tar libraries take names and attribute values as text, and cannot write sparse members.
 */
final class TarHeader {
    static final int BLOCK = 512;

    private static final int NAME_BYTES = 100;

    private final byte[] block = new byte[BLOCK];
    private final ByteArrayOutputStream extended = new ByteArrayOutputStream();

    TarHeader(char type, BytePath name, long size) {
        text(0, name, "path");
        octal(100, 8, 0600);
        number(124, 12, size, "size");
        block[156] = (byte) type;
        System.arraycopy(("ustar\0" + "00").getBytes(US_ASCII), 0, block, 257, 8);
        for (int field : new int[] {108, 116, 329, 337}) {
            octal(field, 8, 0);
        }
        octal(136, 12, 0);
    }

    static void pad(OutputStream out, long written) throws IOException {
        Cat.writeZeros(out, Math.floorMod(-written, BLOCK));
    }

    TarHeader attributes(Attributes attributes) {
        octal(100, 8, attributes.mode());
        number(108, 8, Integer.toUnsignedLong(attributes.user()), "uid");
        number(116, 8, Integer.toUnsignedLong(attributes.group()), "gid");
        FileTime time = attributes.modified();
        if (!octal(136, 12, time.seconds()) || time.nanos() != 0) {
            record(
                    "mtime",
                    BigDecimal.valueOf(time.seconds())
                            .add(BigDecimal.valueOf(time.nanos(), 9))
                            .toPlainString());
        }
        for (Xattr xattr : attributes.xattrs()) {
            record("SCHILY.xattr." + xattr.name().toString().replace("%", "%25").replace("=", "%3D"), xattr.value());
        }
        return this;
    }

    TarHeader link(BytePath target) {
        text(157, target, "linkpath");
        return this;
    }

    TarHeader device(long device) {
        octal(329, 8, device >>> 32);
        octal(337, 8, device & 0xFFFFFFFFL);
        return this;
    }

    TarHeader record(String key, String value) {
        return record(key, BytePath.of(value));
    }

    /** A record starts with its own length in decimal, those digits included. */
    TarHeader record(String key, BytePath value) {
        byte[] start = BytePath.of(" " + key + "=").bytes();
        int rest = start.length + value.length() + 1;
        int length =
                rest + Integer.toString(rest + Integer.toString(rest).length()).length();
        extended.writeBytes(Integer.toString(length).getBytes(US_ASCII));
        extended.writeBytes(start);
        extended.writeBytes(value.bytes());
        extended.write('\n');
        return this;
    }

    void writeTo(OutputStream out) throws IOException {
        if (extended.size() > 0) {
            new TarHeader('x', BytePath.of("PaxHeader"), extended.size()).writeTo(out);
            extended.writeTo(out);
            pad(out, extended.size());
        }
        // The checksum counts its own field as spaces.
        int sum = 8 * ' ';
        for (byte one : block) {
            sum += one & 0xFF;
        }
        octal(148, 7, sum);
        block[155] = ' ';
        out.write(block);
    }

    private void text(int offset, BytePath value, String key) {
        System.arraycopy(value.bytes(), 0, block, offset, Math.min(value.length(), NAME_BYTES));
        if (value.length() > NAME_BYTES) {
            record(key, value);
        }
    }

    private void number(int offset, int width, long value, String key) {
        if (!octal(offset, width, value)) {
            octal(offset, width, 0);
            record(key, Long.toString(value));
        }
    }

    /** Returns false if the value does not fit. */
    private boolean octal(int offset, int width, long value) {
        String digits = Long.toOctalString(value);
        if (digits.length() >= width) {
            return false;
        }
        System.arraycopy(
                ("0".repeat(width - 1 - digits.length()) + digits).getBytes(US_ASCII), 0, block, offset, width - 1);
        return true;
    }
}
