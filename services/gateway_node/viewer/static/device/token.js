// The token, kept for this tab alone so that a reload does not ask again.

let token = null;

export function recallToken() {
  try {
    token ??= sessionStorage.getItem("token");
  } catch {
    // The browser forbids storage.
  }
  return token ?? "";
}

export function keepToken(newToken) {
  token = newToken;
  try {
    sessionStorage.setItem("token", token);
  } catch {
    // It then lasts until a reload.
  }
}
