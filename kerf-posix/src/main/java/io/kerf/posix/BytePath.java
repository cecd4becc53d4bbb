package io.kerf.posix;

import io.kerf.text.RawText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A name or path exactly as the kernel sees it. The order is that of a depth-first walk with sorted names. */
public final class BytePath implements Comparable<BytePath> {
    public static final BytePath EMPTY = new BytePath(new byte[0]);
    public static final BytePath DOT = new BytePath(new byte[] {'.'});
    public static final BytePath DOT_DOT = new BytePath(new byte[] {'.', '.'});

    private final byte[] bytes;

    private BytePath(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Takes over the array. */
    public static BytePath of(byte[] bytes) {
        return new BytePath(bytes);
    }

    /** The inverse of {@link #toString}. */
    public static BytePath of(String text) {
        return new BytePath(RawText.encode(text));
    }

    /** The array itself, which callers must not change. */
    public byte[] bytes() {
        return bytes;
    }

    public int length() {
        return bytes.length;
    }

    public boolean isEmpty() {
        return bytes.length == 0;
    }

    public boolean isAbsolute() {
        return bytes.length > 0 && bytes[0] == '/';
    }

    public BytePath resolve(BytePath child) {
        if (isEmpty() || child.isEmpty()) {
            return isEmpty() ? child : this;
        }
        int start = bytes[bytes.length - 1] == '/' ? bytes.length : bytes.length + 1;
        byte[] joined = Arrays.copyOf(bytes, start + child.bytes.length);
        joined[start - 1] = '/';
        System.arraycopy(child.bytes, 0, joined, start, child.bytes.length);
        return new BytePath(joined);
    }

    /** What follows the last slash. */
    public BytePath name() {
        return new BytePath(Arrays.copyOfRange(bytes, lastSlash() + 1, bytes.length));
    }

    /** What precedes the last slash; the root for a name in the root, and empty for a bare name. */
    public BytePath parent() {
        int slash = lastSlash();
        return new BytePath(Arrays.copyOf(bytes, slash == 0 ? 1 : Math.max(slash, 0)));
    }

    /** The names between slashes, leaving out empty ones and ".". */
    public List<BytePath> names() {
        var names = new ArrayList<BytePath>();
        for (int start = 0, end = 0; end <= bytes.length; end++) {
            if (end == bytes.length || bytes[end] == '/') {
                var name = new BytePath(Arrays.copyOfRange(bytes, start, end));
                if (!name.isEmpty() && !name.equals(DOT)) {
                    names.add(name);
                }
                start = end + 1;
            }
        }
        return names;
    }

    /** As tar stores it: without a leading slash, and without everything up to the last "..". */
    public BytePath asStored() {
        List<BytePath> names = names();
        return names.subList(names.lastIndexOf(DOT_DOT) + 1, names.size()).stream()
                .reduce(EMPTY, BytePath::resolve);
    }

    /** Whether this is the folder, or lies below it. Everything lies below the empty path. */
    public boolean isWithin(BytePath folder) {
        int length = folder.bytes.length;
        return length == 0
                || (bytes.length >= length
                        && Arrays.equals(bytes, 0, length, folder.bytes, 0, length)
                        && (bytes.length == length || bytes[length] == '/'));
    }

    /** The rest of this path below a folder that it {@linkplain #isWithin is within}. */
    public BytePath below(BytePath folder) {
        int start = folder.isEmpty() ? 0 : Math.min(folder.bytes.length + 1, bytes.length);
        return new BytePath(Arrays.copyOfRange(bytes, start, bytes.length));
    }

    /** Whether the path cannot leave its folder: relative, with no NUL and no empty, "." or ".." name. */
    public boolean isConfined() {
        for (int start = 0, end = 0; end <= bytes.length && bytes.length > 0; end++) {
            if (end == bytes.length || bytes[end] == '/') {
                if (end == start || (end - start <= 2 && bytes[start] == '.' && bytes[end - 1] == '.')) {
                    return false;
                }
                start = end + 1;
            } else if (bytes[end] == 0) {
                return false;
            }
        }
        return true;
    }

    @Override
    public int compareTo(BytePath other) {
        int at = Arrays.mismatch(bytes, other.bytes);
        return at < 0 ? 0 : Integer.compare(rank(at), other.rank(at));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof BytePath path && Arrays.equals(bytes, path.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    /** The path as {@link RawText}, which may hold control characters. */
    @Override
    public String toString() {
        return RawText.decode(bytes);
    }

    private int rank(int at) {
        if (at == bytes.length) {
            return -2;
        }
        return bytes[at] == '/' ? -1 : bytes[at] & 0xFF;
    }

    private int lastSlash() {
        int at = bytes.length - 1;
        while (at >= 0 && bytes[at] != '/') {
            at--;
        }
        return at;
    }
}
