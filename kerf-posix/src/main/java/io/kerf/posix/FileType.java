package io.kerf.posix;

import org.jspecify.annotations.Nullable;

/** The kinds of thing that a folder can hold. */
public enum FileType {
    FIFO(1, 'p'),
    CHARACTER_DEVICE(2, 'c'),
    FOLDER(4, 'd'),
    BLOCK_DEVICE(6, 'b'),
    FILE(8, '-'),
    SYMLINK(10, 'l'),
    SOCKET(12, 's');

    private static final FileType[] ALL = values();

    private final int code;
    private final char letter;

    FileType(int code, char letter) {
        this.code = code;
        this.letter = letter;
    }

    public static @Nullable FileType ofCode(int code) {
        for (FileType type : ALL) {
            if (type.code == code) {
                return type;
            }
        }
        return null;
    }

    /** The top four bits of a POSIX mode. */
    public int code() {
        return code;
    }

    /** The letter that ls prints. */
    public char letter() {
        return letter;
    }

    public boolean isDevice() {
        return this == CHARACTER_DEVICE || this == BLOCK_DEVICE;
    }
}
