from islands.kernels import jit


def test_a_read_only_install_caches_elsewhere(tmp_path, monkeypatch):
    # A file where a folder is needed stops root too, which permissions would not.
    (tmp_path / "install").touch()
    monkeypatch.setattr(jit, "_SOURCE", tmp_path / "install")
    monkeypatch.setattr(jit, "user_cache_path", lambda name: tmp_path / "cache" / name)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    assert jit.cache_root.__wrapped__() == tmp_path / "cache" / "islands"


def test_a_change_to_any_kernel_gets_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_SOURCE", tmp_path)
    monkeypatch.setattr(jit, "cache_root", lambda: tmp_path)
    before = jit.cache_folder.__wrapped__()
    (tmp_path / "callee.py").write_text("x = 1")
    assert jit.cache_folder.__wrapped__() != before
