package io.kerf.cli;

/** What the launcher records for the list of commands, which needs few of the classes that the commands do. */
public final class HelpRehearsal {
    private HelpRehearsal() {}

    public static void main(String[] ignored) {
        Kerf.main(new String[] {"--help"});
    }
}
