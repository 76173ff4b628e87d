@node "%~dp0oh-my-claude" %*
