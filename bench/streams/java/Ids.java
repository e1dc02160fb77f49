/** The four identifiers of the workloads, checked as a team would do it by hand. */
final class Ids {
  private static final String EIC_ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-";

  static char modulo10(CharSequence id, int length, int evenWeight) {
    int sum = 0;
    for (int at = 0; at < length; at++) sum += (id.charAt(at) - '0') * (at % 2 == 0 ? 1 : evenWeight);
    return (char) ('0' + (10 - sum % 10) % 10);
  }

  static char eicCheck(CharSequence id) {
    int sum = 0;
    for (int at = 0; at < 15; at++) {
      char c = id.charAt(at);
      sum += (c == '-' ? 36 : c <= '9' ? c - '0' : c - 55) * (16 - at);
    }
    return EIC_ALPHABET.charAt(36 - (sum + 36) % 37);
  }

  static boolean isMalo(String id) {
    return id.length() == 11 && digits(id, 0, 11) && id.charAt(0) != '0' && id.charAt(10) == modulo10(id, 10, 2);
  }

  static boolean isMp(String id) {
    boolean national = id.startsWith("99") || id.startsWith("98");
    return id.length() == 13 && digits(id, 0, 13) && id.charAt(12) == modulo10(id, 12, national ? 2 : 3);
  }

  static boolean isEic(String id) {
    return id.length() == 16 && digits(id, 0, 2) && code(id, 2, true) && id.charAt(15) == eicCheck(id);
  }

  static boolean isMelo(String id) {
    return id.length() == 33 && id.startsWith("DE") && digits(id, 2, 13) && code(id, 13, false);
  }

  private static boolean digits(String id, int from, int to) {
    for (int at = from; at < to; at++) if (id.charAt(at) < '0' || id.charAt(at) > '9') return false;
    return true;
  }

  private static boolean code(String id, int from, boolean hyphens) {
    for (int at = from; at < id.length(); at++) {
      char c = id.charAt(at);
      if (!(c >= '0' && c <= '9' || c >= 'A' && c <= 'Z' || hyphens && c == '-')) return false;
    }
    return true;
  }
}
